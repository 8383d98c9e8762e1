import "../styles/listing.css";

import { Store } from "lucide-react";
import { Link } from "wouter";
import { BanButton } from "../admin/BanButton";
import { t } from "../i18n";
import { PAGE_SIZE, searchPath } from "../search/query";
import { ResultCard } from "../search/ResultCard";
import { useSearch } from "../search/useSearch";
import { Avatar } from "../ui/Avatar";
import { Rating } from "../ui/Rating";
import { Empty, Failure, Loading } from "../ui/States";
import { useSeller } from "./profiles";

export default function SellerPage() {
  // The router decodes a path only in part, and a user's id may hold any character.
  const id = decodeURIComponent(location.pathname.split("/")[2] ?? "");
  const seller = useSeller(id);
  const { data: listings, error, mutate } = useSearch({ user_id: [id], limit: PAGE_SIZE });
  if (error || seller.error)
    return <Failure error={error ?? seller.error} retry={() => Promise.all([mutate(), seller.mutate()])} />;
  if (!listings || !seller.data) return <Loading className="page skeleton-rows" />;
  const name = seller.data.name ?? t("seller.unnamed");
  return (
    <div className="page stack">
      <title>{`${name} · Nearby`}</title>
      <div className="panel row profile">
        <Avatar name={name} />
        <div className="grow">
          <h1>{name}</h1>
          <Rating value={seller.data.rating} count={seller.data.review_count} />
        </div>
        <BanButton userId={id} name={seller.data.name} onBanned={() => mutate()} />
      </div>
      {listings.total === 0 ? (
        <Empty icon={Store} title={t("search.none")} />
      ) : (
        <h2>{t("search.total", { count: listings.total })}</h2>
      )}
      <div className="cards">
        {listings.results.map((result) => (
          <ResultCard key={result.id} result={result} />
        ))}
      </div>
      {listings.total > PAGE_SIZE && (
        <Link className="button" href={searchPath({ user_id: id })}>
          {t("seller.all")}
        </Link>
      )}
    </div>
  );
}
