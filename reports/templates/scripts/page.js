import { enhance, startPage } from "./shared/start.js";

startPage();
enhance(document);
