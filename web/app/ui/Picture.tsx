import { useMemo, useState, type CSSProperties } from "react";
import { pictureUrl, placeholderUrl, type Size } from "../photos/sources";
import { artworkFor, type Subject } from "./artwork";

interface Props {
  of: Subject;
  url?: string;
  alt?: string;
  size?: Size;
}

/**
 * A listing's picture, in a box whose size does not depend on it. While it loads, its blurred placeholder shows.
 * Artwork stands in when it has none, if it fails, and when there is no picture.
 */
export function Picture({ of, url, alt = "", size = "card" }: Props) {
  const [brokenUrl, setBrokenUrl] = useState<string>();
  const { Icon, hue, pattern } = artworkFor(of);
  const source = url && url !== brokenUrl && pictureUrl(url, size);
  const placeholder = useMemo(() => source && url && placeholderUrl(url), [source, url]);
  const style = { "--hue": hue, ...(placeholder && { "--placeholder": `url("${placeholder}")` }) } as CSSProperties;
  return (
    <span className="picture" data-pattern={placeholder ? "placeholder" : pattern} style={style}>
      {!placeholder && <Icon strokeWidth={1.25} />}
      {source && (
        <img
          key={source}
          src={source}
          alt={alt}
          loading={size === "card" ? "lazy" : "eager"}
          referrerPolicy="no-referrer"
          onError={() => setBrokenUrl(url)}
        />
      )}
    </span>
  );
}
