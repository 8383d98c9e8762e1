import { lazy, Suspense, useEffect, useRef } from "react";
import { SWRConfig, type SWRConfiguration } from "swr";
import { Route, Switch, useLocation } from "wouter";
import { ApiError } from "../api/client";
import { t, wording } from "../i18n";
import { SearchPage } from "../search/SearchPage";
import { ErrorBoundary } from "../ui/ErrorBoundary";
import { NotFound } from "../ui/NotFound";
import { Loading } from "../ui/States";
import { Toast } from "../ui/Toast";
import { Header } from "./Header";
import { removeListingTags } from "./listingTags";

const ListingPage = lazy(() => import("../listing/ListingPage"));
const SellerPage = lazy(() => import("../listing/SellerPage"));
const Dashboard = lazy(() => import("../dashboard/Dashboard"));
const SignInPage = lazy(() => import("../auth/SignInPage"));
const CallbackPage = lazy(() => import("../auth/CallbackPage"));

const FIRST_PATH = location.pathname;

const swrOptions: SWRConfiguration = {
  // Going back to a list just after a write must show the write.
  dedupingInterval: 0,
  revalidateOnFocus: false,
  revalidateOnReconnect: false,
  errorRetryCount: 3,
  shouldRetryOnError: (error) => error instanceof ApiError && (error.status === 0 || error.status >= 500),
};

/** Starts a new page at its top, as a browser would. Going back keeps the browser's own position. */
function useScrollReset(path: string) {
  const main = useRef<HTMLElement>(null);
  const shown = useRef({ path, isByHistory: false });
  useEffect(() => {
    const note = () => (shown.current.isByHistory = location.pathname !== shown.current.path);
    addEventListener("popstate", note, { capture: true });
    return () => removeEventListener("popstate", note, { capture: true });
  }, []);
  useEffect(() => {
    if (shown.current.path === path) return;
    if (!shown.current.isByHistory) scrollTo(0, 0);
    main.current?.focus({ preventScroll: true });
    shown.current = { path, isByHistory: false };
  }, [path]);
  return main;
}

export function App() {
  wording.useValue();
  const [path] = useLocation();
  const main = useScrollReset(path);
  useEffect(() => {
    if (path !== FIRST_PATH) removeListingTags();
  }, [path]);
  return (
    <SWRConfig value={swrOptions}>
      <a className="skip button" href="#main">
        {t("nav.skip")}
      </a>
      <Header />
      <main id="main" ref={main} tabIndex={-1}>
        <ErrorBoundary key={path}>
          <Suspense fallback={<Loading className="page skeleton-rows" />}>
            <Switch>
              <Route path="/" component={SearchPage} />
              <Route path="/listings/:type/:id" component={ListingPage} />
              <Route path="/sellers/:id" component={SellerPage} />
              <Route path="/dashboard/*?" component={Dashboard} />
              <Route path="/sign-in" component={SignInPage} />
              <Route path="/auth/callback" component={CallbackPage} />
              <Route component={NotFound} />
            </Switch>
          </Suspense>
        </ErrorBoundary>
      </main>
      <Toast />
    </SWRConfig>
  );
}
