// The picture-only page. It keeps its last frame while the studio is away, and goes on when it is back.

import { show, watch } from "./stream.js";

const canvas = document.querySelector("canvas");
watch(location.pathname, { onFrame: ({ painted }) => show(canvas, painted) });
