import { defineConfig } from "vite";

const server = process.env.NEARBY_URL ?? "http://127.0.0.1:8080";

export default defineConfig({
  build: {
    // The Content-Security-Policy allows no inline fonts.
    assetsInlineLimit: 0,
    reportCompressedSize: false,
    // Libraries say "use client" for server rendering, which this app has none of.
    rolldownOptions: {
      onwarn: (warning, warn) => (warning.code === "MODULE_LEVEL_DIRECTIVE" ? undefined : warn(warning)),
    },
  },
  server: { host: "127.0.0.1", proxy: { "/api": server, "/config.json": server } },
});
