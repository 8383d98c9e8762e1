import { defineConfig } from "vite";

const server = process.env.NEARBY_URL ?? "http://127.0.0.1:8080";

export default defineConfig({
  // The Content-Security-Policy allows no inline fonts.
  build: { assetsInlineLimit: 0, reportCompressedSize: false },
  server: { host: "127.0.0.1", proxy: { "/api": server, "/config.json": server } },
});
