import { readFileSync } from "node:fs";
import { AxeBuilder } from "@axe-core/playwright";
import type { Locator, Page } from "@playwright/test";
import { API, button, cards, expect, field, latch, PHONE, searchBox, signIn, test, whereBox } from "./fixtures";

/** 96 × 64 pixels, with EXIF that holds a GPS position and asks for a quarter turn. */
const CAMERA = {
  name: "camera.jpg",
  mimeType: "image/jpeg",
  buffer: readFileSync("../tests/fixtures/photos/camera.jpg"),
};

const tiles = (page: Page) => page.getByRole("group", { name: "Pictures" }).getByRole("listitem");
const chooser = (page: Page) => field(page, "Choose photos");

/** The size of a picture once it has loaded, as `64x96`. */
const sizeOf = (image: Locator) => () =>
  image.evaluate((element: HTMLImageElement) => `${element.naturalWidth}x${element.naturalHeight}`);

async function plainPng(page: Page, width: number, height: number) {
  const dataUrl = await page.evaluate(
    (size) => {
      const canvas = Object.assign(document.createElement("canvas"), size);
      canvas.getContext("2d")?.fillRect(0, 0, size.width / 2, size.height);
      return canvas.toDataURL();
    },
    { width, height },
  );
  return { name: "plain.png", mimeType: "image/png", buffer: Buffer.from(dataUrl.split(",")[1] ?? "", "base64") };
}

async function startListing(page: Page, seller: string, title: string) {
  await signIn(page, seller, "/dashboard/new/community");
  await field(page, "Title *").fill(title);
  await field(page, "Category *").fill("Furniture");
}

test.describe("on a phone", () => {
  test.use({ viewport: PHONE, hasTouch: true, isMobile: true });

  test("a listing is posted with two photos and a typed town, and another user finds it by that town", async ({
    page,
    request,
    settled,
  }) => {
    await startListing(page, "Pia", "Rocking chair");
    await field(page, "Take a photo").setInputFiles(CAMERA);
    await chooser(page).setInputFiles(await plainPng(page, 4000, 3000));
    await expect(tiles(page).getByRole("img")).toHaveCount(2);
    await button(page, "Move picture 2 earlier").tap();
    expect((await new AxeBuilder({ page }).include(".photo-field").analyze()).violations).toEqual([]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.width);
    await field(page, "Town").fill("Chemn");
    await page.getByRole("option", { name: /^Chemnitz/ }).tap();
    await button(page, "Publish").tap();
    await expect(page.getByRole("heading", { level: 1 })).toHaveText("Rocking chair");
    await settled();

    await signIn(page, "Quentin", "/");
    await whereBox(page).fill("Chemnitz");
    await whereBox(page).press("Enter");
    await expect(cards(page)).toHaveText([/Rocking chair.*Chemnitz/]);
    await searchBox(page).fill("chair");
    await searchBox(page).press("Enter");
    await expect(page).toHaveURL(/place=\d+&q=chair$/);
    await expect(cards(page).locator("img")).toHaveAttribute("src", /card\.jpg$/);
    await cards(page).getByRole("link").tap();

    const shown = page.getByRole("img", { name: "Rocking chair" });
    await expect.poll(sizeOf(shown)).toBe("1600x1200");
    await button(page, "Next picture").tap();
    await expect.poll(sizeOf(shown)).toBe("64x96");
    const stored = await (await request.get((await shown.getAttribute("src")) ?? "")).body();
    expect([CAMERA.buffer.includes("Exif"), stored.includes("Exif")]).toEqual([true, false]);
    await expect(page.getByText("The place is approximate")).toBeVisible();
  });
});

test("pictures can be dropped and pasted, and an edit keeps those that are not removed", async ({ page }) => {
  await startListing(page, "Rosa", "Footstool");
  const transferOf = ({ name, mimeType, buffer }: typeof CAMERA) =>
    page.evaluateHandle(
      ({ name, type, bytes }) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([Uint8Array.from(bytes)], name, { type }));
        return transfer;
      },
      { name, type: mimeType, bytes: [...buffer] },
    );
  await page.getByRole("heading", { level: 1 }).dispatchEvent("drop", { dataTransfer: await transferOf(CAMERA) });
  await field(page, "Title *").evaluate(
    (input, clipboardData) => input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true })),
    await transferOf(await plainPng(page, 120, 80)),
  );
  await expect(tiles(page).getByRole("img")).toHaveCount(2);
  await button(page, "Publish").click();

  await page.getByRole("link", { name: "Edit" }).click();
  await button(page, "Remove picture 1").click();
  await button(page, "Save").click();
  await expect.poll(sizeOf(page.getByRole("img", { name: "Footstool" }))).toBe("120x80");
  await expect(button(page, "Next picture")).toHaveCount(0);
});

test("no listing is published without a picture that was chosen", async ({ page }) => {
  await startListing(page, "Rosa", "Hat stand");
  await page.route(`**${API}/images`, (route) => route.abort());
  await chooser(page).setInputFiles([{ ...CAMERA, name: "notes.jpg", buffer: Buffer.from("no picture") }, CAMERA]);
  await expect(tiles(page)).toHaveText([/notes\.jpg.*cannot be read/, /camera\.jpg.*could not be reached/]);
  await button(page, "Publish").click();
  await expect(page.getByText("A picture was not uploaded.")).toBeVisible();

  const { released, release } = latch();
  await page.route(`**${API}/images`, (route) => released.then(() => route.continue()));
  await button(page, "Remove picture 1").click();
  await button(page, "Try again").click();
  await expect(page.getByRole("progressbar", { name: "Uploading camera.jpg" })).toBeVisible();
  await button(page, "Publish").click();
  await expect(button(page, "Publish")).toBeDisabled();
  release();
  await expect.poll(sizeOf(page.getByRole("img", { name: "Hat stand" }))).toBe("64x96");
});

test("a card shows a blurred placeholder, and keeps its size when the picture arrives", async ({ page }) => {
  const { released, release } = latch();
  await page.route("**/card.jpg", (route) => released.then(() => route.continue()));
  await page.goto("/?q=Luton+van");
  const picture = cards(page).first().locator(".picture");
  await expect(picture).toHaveCSS("background-image", /^url\("data:image\/png/);
  const before = await picture.boundingBox();
  release();
  await expect.poll(sizeOf(picture.locator("img"))).not.toBe("0x0");
  expect(await picture.boundingBox()).toEqual(before);
});
