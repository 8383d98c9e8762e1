import "../styles/dashboard.css";

import {
  Bell,
  Bookmark,
  Building2,
  CalendarDays,
  FileUp,
  Flag,
  Heart,
  Languages,
  MessageCircle,
  Mail,
  ScrollText,
  Shapes,
  Store,
  UserRound,
  UserRoundX,
} from "lucide-react";
import { useEffect, useRef } from "react";
import { Link, Redirect, Route, Switch, useLocation } from "wouter";
import { Bans } from "../admin/Bans";
import { CategoryEditor } from "../admin/categories/CategoryEditor";
import { CategoryList } from "../admin/categories/CategoryList";
import { ModerationLog } from "../admin/ModerationLog";
import { Reports } from "../admin/Reports";
import { Synonyms } from "../admin/Synonyms";
import { session } from "../api/session";
import { useInvitations } from "../api/useInvitations";
import { signInPath } from "../auth/paths";
import { ChooseTypePage, EditListingPage, NewListingPage } from "../editor/EditorPages";
import { Favourites } from "../favourites/Favourites";
import { t } from "../i18n";
import { ImportPage } from "../import/ImportPage";
import { ConversationList } from "../messages/ConversationList";
import { ConversationPage } from "../messages/ConversationPage";
import { NotFound } from "../ui/NotFound";
import { Account } from "./Account";
import { Bookings } from "./Bookings";
import { Email } from "./Email";
import { Inbox } from "./Inbox";
import { MyListings } from "./MyListings";
import { Organizations } from "./Organizations";
import { SavedSearches } from "./SavedSearches";

const PAGES = [
  { path: "/dashboard", label: "nav.listings", icon: Store, component: MyListings },
  { path: "/dashboard/import", label: "import.nav", icon: FileUp, component: ImportPage },
  { path: "/dashboard/messages", label: "nav.messages", icon: MessageCircle, component: ConversationList },
  { path: "/dashboard/bookings", label: "nav.bookings", icon: CalendarDays, component: Bookings },
  { path: "/dashboard/inbox", label: "nav.inbox", icon: Bell, component: Inbox },
  { path: "/dashboard/favourites", label: "nav.favourites", icon: Heart, component: Favourites },
  { path: "/dashboard/searches", label: "nav.searches", icon: Bookmark, component: SavedSearches },
  { path: "/dashboard/organizations", label: "nav.organizations", icon: Building2, component: Organizations },
  { path: "/dashboard/reports", label: "nav.reports", icon: Flag, component: Reports, isForAdmins: true },
  { path: "/dashboard/bans", label: "nav.bans", icon: UserRoundX, component: Bans, isForAdmins: true },
  {
    path: "/dashboard/moderation",
    label: "nav.moderation",
    icon: ScrollText,
    component: ModerationLog,
    isForAdmins: true,
  },
  { path: "/dashboard/categories", label: "nav.categories", icon: Shapes, component: CategoryList, isForAdmins: true },
  { path: "/dashboard/synonyms", label: "nav.synonyms", icon: Languages, component: Synonyms, isForAdmins: true },
  { path: "/dashboard/email", label: "nav.email", icon: Mail, component: Email },
  { path: "/dashboard/account", label: "nav.account", icon: UserRound, component: Account },
] as const;

function InvitationCount() {
  const count = useInvitations().items?.length;
  if (!count) return null;
  return (
    <span className="count" role="img" aria-label={t("invitations.count", { count })}>
      {count}
    </span>
  );
}

export default function Dashboard() {
  const user = session.useValue();
  const [location] = useLocation();
  const menu = useRef<HTMLElement>(null);
  // On a phone the menu scrolls sideways.
  useEffect(
    () => void menu.current?.querySelector("[aria-current]")?.scrollIntoView({ block: "nearest", inline: "center" }),
    [],
  );
  if (!user) return <Redirect to={signInPath()} replace />;
  const pages = PAGES.filter((page) => user.isAdmin || !("isForAdmins" in page));
  // A conversation belongs to the page of messages, and a category's form to the categories.
  const current = pages.find(({ path }) => path === location.split("/", 3).join("/"));
  return (
    <div className="page dashboard">
      <title>{`${t(current?.label ?? "nav.dashboard")} · Nearby`}</title>
      <nav ref={menu} aria-label={t("nav.dashboard")}>
        {pages.map(({ path, label, icon: Icon }) => (
          <Link key={path} href={path} aria-current={path === current?.path ? "page" : undefined}>
            <Icon />
            {t(label)}
            {label === "nav.organizations" && <InvitationCount />}
          </Link>
        ))}
      </nav>
      <div className="stack">
        <Switch>
          {pages.map(({ path, component }) => (
            <Route key={path} path={path} component={component} />
          ))}
          <Route path="/dashboard/messages/:id" component={ConversationPage} />
          {user.isAdmin && <Route path="/dashboard/categories/edit" component={CategoryEditor} />}
          <Route path="/dashboard/new" component={ChooseTypePage} />
          <Route path="/dashboard/new/:type" component={NewListingPage} />
          <Route path="/dashboard/edit/:type/:id" component={EditListingPage} />
          <Route component={NotFound} />
        </Switch>
      </div>
    </div>
  );
}
