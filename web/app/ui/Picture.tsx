import { useState, type CSSProperties } from "react";
import { artworkFor, type Subject } from "./artwork";
import { webUrl } from "./links";

/** A listing's picture. Artwork stands in while it loads, if it fails, and when there is none. */
export function Picture({ of, url, alt = "" }: { of: Subject; url?: string; alt?: string }) {
  const [brokenUrl, setBrokenUrl] = useState<string>();
  const { Icon, hue, pattern } = artworkFor(of);
  const source = url && url !== brokenUrl && webUrl(url);
  return (
    <span className="picture" data-pattern={pattern} style={{ "--hue": hue } as CSSProperties}>
      <Icon strokeWidth={1.25} />
      {source && (
        <img src={source} alt={alt} loading="lazy" referrerPolicy="no-referrer" onError={() => setBrokenUrl(url)} />
      )}
    </span>
  );
}
