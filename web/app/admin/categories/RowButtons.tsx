import { ArrowDown, ArrowUp, X } from "lucide-react";
import { t } from "../../i18n";

interface Props {
  name: string;
  index: number;
  count: number;
  onMove: (to: number) => void;
  onRemove?: () => void;
}

/** Moves a row of a list, or removes it. At the ends a button is only marked as disabled, so that it keeps the focus. */
export function RowButtons({ name, index, count, onMove, onRemove }: Props) {
  const moves = [
    { label: t("categories.up", { name }), Icon: ArrowUp, to: index - 1 },
    { label: t("categories.down", { name }), Icon: ArrowDown, to: index + 1 },
  ];
  return (
    <div className="row-buttons">
      {moves.map(({ label, Icon, to }, position) => {
        const isOff = to < 0 || to >= count;
        return (
          <button
            key={position}
            type="button"
            className="button icon small quiet"
            aria-label={label}
            aria-disabled={isOff}
            onClick={() => isOff || onMove(to)}
          >
            <Icon />
          </button>
        );
      })}
      {onRemove && (
        <button
          type="button"
          className="button icon small quiet"
          aria-label={t("filters.remove", { filter: name })}
          onClick={onRemove}
        >
          <X />
        </button>
      )}
    </div>
  );
}
