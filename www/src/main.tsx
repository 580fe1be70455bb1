import { render } from "preact";
import { App, listen } from "./app.tsx";
import { keepForOffline } from "./offline.ts";
import { warmUp } from "./state/session.ts";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/layout.css";
import "./styles/lists.css";
import "./styles/code.css";
import "./styles/overlays.css";
import "./styles/welcome.css";
import "./styles/narrow.css";

warmUp();
listen();
const root = document.getElementById("app");
if (root) render(<App />, root);
keepForOffline();
