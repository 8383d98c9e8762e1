import "@fontsource-variable/onest/wght.css";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/shell.css";
import "./styles/search.css";
import "./styles/cards.css";
import "./styles/favourites.css";

import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { restoreSession } from "./auth/lifecycle";
import { loadConfig } from "./config";
import { loadPreferredLanguage } from "./i18n";
import { App } from "./shell/App";
import { Crash } from "./ui/ErrorBoundary";

const root = createRoot(document.getElementById("root") ?? document.body);

Promise.all([loadConfig().then(restoreSession), loadPreferredLanguage()]).then(
  () =>
    root.render(
      <StrictMode>
        <App />
      </StrictMode>,
    ),
  () => root.render(<Crash />),
);
