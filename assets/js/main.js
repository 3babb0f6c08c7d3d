// The one script that a page loads. It gives Dash the callbacks, attaches the listeners, and then starts Dash.
import * as callbacks from "./callbacks.js";
import { listenToLinks } from "./page/address.js";
import { listenToButtons } from "./page/buttons.js";
import { mendDropdowns, startDash } from "./page/dash.js";
import { listenToFigures } from "./page/figures.js";
import { listenToMessages } from "./page/messages.js";
import { deferPlotly } from "./page/plotly.js";
import { listenToScreen } from "./page/screen.js";
import { watchLibrary } from "./page/watching.js";
import { listenToScene } from "./scene.js";
import { Screenshot } from "./screenshot-cell.js";
import { listenToDrops } from "./uploads/zones.js";

window.dash_clientside = Object.assign(window.dash_clientside ?? {}, { imagescape: { ...callbacks } });
window.dashAgGridComponentFunctions = { Screenshot };
listenToLinks();
listenToButtons();
listenToFigures();
listenToScreen();
listenToScene();
listenToDrops();
listenToMessages();
watchLibrary();
mendDropdowns();
deferPlotly();
startDash();
