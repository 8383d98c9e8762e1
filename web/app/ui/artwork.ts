import {
  Apple,
  Armchair,
  Baby,
  BedDouble,
  Bike,
  BookOpen,
  BriefcaseBusiness,
  Camera,
  Car,
  Caravan,
  Carrot,
  Cat,
  Croissant,
  Dog,
  Drill,
  Egg,
  Footprints,
  Gamepad2,
  GraduationCap,
  Guitar,
  Hammer,
  HandHeart,
  Headphones,
  House,
  Lamp,
  Laptop,
  Package,
  PaintRoller,
  Palette,
  PawPrint,
  Piano,
  Plug,
  Shirt,
  Smartphone,
  Sofa,
  Sparkles,
  Sprout,
  Tent,
  ToyBrick,
  Truck,
  Volleyball,
  WashingMachine,
  Waves,
  Wrench,
  Bus,
  Droplets,
  type LucideIcon,
} from "lucide-react";
import type { ListingType } from "../api/types";

/** Categories are free text, so this goes by words. The first that fits wins. */
const ICONS: [RegExp, LucideIcon][] = [
  [/camper|wohnmobil/, Caravan],
  [/minibus|автобус/, Bus],
  [/\bvan\b|transport|фургон/, Truck],
  [/removal|moving|umzug|переезд/, Package],
  [/bike|bicycle|fahrrad|велосипед/, Bike],
  [/\bcars?\b|\bauto\b/, Car],
  [/computer|laptop|компьютер|ноутбук/, Laptop],
  [/\b(i|smart)?phone|телефон/, Smartphone],
  [/gaming/, Gamepad2],
  [/audio/, Headphones],
  [/camera|photo|video/, Camera],
  [/appliance/, WashingMachine],
  [/electri(cal|cian)|electronic|электрон/, Plug],
  [/sofa|диван/, Sofa],
  [/\bbeds?\b|^(rooms?\b|zimmer\b|комната)/, BedDouble],
  [/lighting|lamp/, Lamp],
  [/furniture|chair|möbel|мебель/, Armchair],
  [/\btoys?\b/, ToyBrick],
  [/kids|baby|pram|kinder|детск/, Baby],
  [/piano|klavier/, Piano],
  [/music|instrument/, Guitar],
  [/\bbooks?\b|книг/, BookOpen],
  [/lesson|tutor|unterricht|урок/, GraduationCap],
  [/camping/, Tent],
  [/water sport/, Waves],
  [/sport|спорт/, Volleyball],
  [/bakery|bread/, Croissant],
  [/\beggs?\b|dairy/, Egg],
  [/vegetable/, Carrot],
  [/food|lebensmittel|продукт/, Apple],
  [/\bdogs?\b/, Dog],
  [/\bcats?\b/, Cat],
  [/\bpets?\b/, PawPrint],
  [/power tool|drill/, Drill],
  [/garden|plant|garten|сад/, Sprout],
  [/tool|handyman|werkzeug|инструмент/, Hammer],
  [/shoe/, Footprints],
  [/cloth|coat|kleidung|одежд/, Shirt],
  [/clean/, Sparkles],
  [/decorat|paint/, PaintRoller],
  [/plumb|heating/, Droplets],
  [/craft|design|hobb/, Palette],
  [/repair|reparatur|ремонт/, Wrench],
  [/business/, BriefcaseBusiness],
  [/home|haus/, House],
];
const BY_TYPE = { product: Package, service: Wrench, community: HandHeart };
const HUES = [12, 28, 44, 88, 150, 175, 200, 225, 265, 340];

export interface Subject {
  type: ListingType;
  title: string;
  category: string;
  subcategory?: string | null;
}

export const iconFor = (words?: string | null) =>
  ICONS.find(([pattern]) => pattern.test(words?.toLowerCase() ?? ""))?.[1];

/** An icon and a colour for a listing without a picture, the same every time. */
export function artworkFor({ type, title, category, subcategory }: Subject) {
  const hash = [...title].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 9973, 0);
  return {
    Icon: iconFor(title) ?? iconFor(subcategory) ?? iconFor(category) ?? BY_TYPE[type],
    hue: HUES[hash % HUES.length],
    pattern: hash % 3,
  };
}
