import { render } from "preact";
import { App } from "./app.tsx";
import { keepForOffline } from "./offline.ts";
import "./style.css";

const root = document.getElementById("app");
if (root) render(<App />, root);
keepForOffline();
