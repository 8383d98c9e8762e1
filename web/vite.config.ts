import { defineConfig, type Plugin } from "vite";

const server = process.env.NEARBY_URL ?? "http://127.0.0.1:8080";

/** The API renders listings' pages without knowing this build's file names, so the app also starts from fixed ones. */
const fixedEntry: Plugin = {
  name: "fixed-entry",
  enforce: "post",
  generateBundle(_, bundle) {
    const entry = Object.values(bundle).find((file) => file.type === "chunk" && file.isEntry);
    if (entry?.type !== "chunk") return this.error("the build has no entry");
    const scripts = [...entry.imports, entry.fileName];
    const chunks = scripts.map((name) => bundle[name]).filter((file) => file?.type === "chunk");
    const styles = chunks.flatMap((chunk) => [...(chunk.viteMetadata?.importedCss ?? [])]);
    const emit = (fileName: string, lines: string[]) =>
      this.emitFile({ type: "asset", fileName, source: lines.join("") });
    emit(
      "start.js",
      scripts.map((name) => `import "/${name}";\n`),
    );
    emit(
      "start.css",
      styles.map((name) => `@import "/${name}";\n`),
    );
  },
};

export default defineConfig({
  plugins: [fixedEntry],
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
