export function Avatar({ name }: { name: string }) {
  // The style sheet draws the initial, so that it is no part of the text of a link around it.
  return <span className="avatar" aria-hidden data-initial={[...name][0]?.toUpperCase()} />;
}
