import { MessageCircle } from "lucide-react";
import { Link, useLocation } from "wouter";
import { api, unwrap } from "../api/client";
import { session } from "../api/session";
import type { Listing } from "../api/types";
import { signInPath } from "../auth/paths";
import { t } from "../i18n";
import { DialogButton } from "../ui/Dialog";
import { Composer } from "./Composer";
import { conversationPath } from "./conversations";

export function MessageSellerButton({ listing }: { listing: Listing }) {
  const user = session.useValue();
  const [, navigate] = useLocation();
  const path = { type: listing.type, id: listing.id };
  // A listing that can be booked has that as its main button.
  const className = listing.type === "product" ? "button primary" : "button";
  const title = t(listing.listing_type === "wanted" ? "messages.openWanted" : "messages.open");
  const label = (
    <>
      <MessageCircle />
      {title}
    </>
  );
  if (!user)
    return (
      <Link className={className} href={signInPath()}>
        {label}
      </Link>
    );
  return (
    <DialogButton className={className} label={label} title={title}>
      {() => (
        <Composer
          placeholder={t("messages.example")}
          send={async (body, header) => {
            const sent = await unwrap(api().POST("/listings/{type}/{id}/messages", { params: { path, header }, body }));
            navigate(conversationPath(sent.conversation_id));
          }}
        />
      )}
    </DialogButton>
  );
}
