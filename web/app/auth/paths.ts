/** Where to go after signing in: `path` if it is inside this app, and otherwise the home page. */
export function localPath(path: unknown) {
  const url = typeof path === "string" && URL.canParse(path, location.origin) && new URL(path, location.origin);
  return url && url.origin === location.origin && !url.pathname.startsWith("//") ? url.pathname + url.search : "/";
}

export const signInPath = () => `/sign-in?next=${encodeURIComponent(location.pathname + location.search)}`;
