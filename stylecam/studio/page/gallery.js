// The gallery of paintings, and the caption and backdrop of the one in use.

import { pathOf, request, upload } from "./api.js";
import { byId, fromTemplate, onFilesChosen, setText, syncChildren } from "./dom.js";
import { openEditor } from "./editor/editor.js";
import { announce, confirmed, settle, warn } from "./messages.js";
import { changeLook, onPaintingRefused, onState, state } from "./state.js";

const gallery = byId("gallery");
let arriving = 0;
let captioned; // the thumbnail of the painting that the caption names

export function setUpGallery() {
  gallery.onchange = ({ target }) => changeLook({ painting: target.value });
  gallery.onclick = ({ target }) => {
    // The chosen tile gives no change, though its file may have to be watched again.
    if (target.value === state.look.painting && chosen().painted_over) changeLook({ painting: target.value });
  };
  onPaintingRefused((error, name) => {
    const painting = state.paintings.find((each) => each.name === name);
    warn(error, "painting", painting?.own && ["Remove it", () => remove(painting).catch(warn)]);
  });
  onFilesChosen(byId("add-painting"), byId("painting-file"), addPaintings);
  byId("edit-painting").onclick = () => openEditor(chosen());
  byId("remove-painting").onclick = () => remove(chosen()).catch(warn);
  onState(["paintings", "look", "stage", "unsettled"], showGallery);
}

/** Keeps each of `files` in the gallery, and paints with the last. */
export async function addPaintings(files) {
  settle("painting");
  showArriving(+1);
  for (const file of files) await upload("paintings", file).then(() => announce(`Added ${file.name}`), (error) => warn(error, "painting"));
  showArriving(-1);
}

const chosen = () => state.paintings.find(({ name }) => name === state.look.painting);
const thumbnailOf = ({ name, stamp }) => `${pathOf("paintings", name, "thumbnail")}?${stamp}`;

function showArriving(change) {
  arriving += change;
  byId("add-painting").setAttribute("aria-busy", arriving > 0);
}

function showGallery({ paintings, look, stage, unsettled }) {
  syncChildren(gallery, paintings, {
    key: thumbnailOf,
    create(painting) {
      const tile = fromTemplate("painting");
      tile.title = tile.querySelector("span").textContent = painting.title;
      tile.classList.toggle("shows-sitter", painting.painted_over);
      tile.querySelector("input").value = painting.name;
      tile.querySelector("img").src = thumbnailOf(painting);
      return tile;
    },
    update(tile, { name }) {
      tile.querySelector("input").checked = name === look.painting;
      tile.setAttribute("aria-busy", name === look.painting && (stage.preparing || unsettled));
    },
  });
  const painting = chosen();
  byId("edit-painting").disabled = !painting || painting.is_network;
  byId("remove-painting").hidden = !painting?.own;
  if (painting && captioned !== thumbnailOf(painting)) showCaption(painting);
}

function showCaption(painting) {
  const address = (captioned = thumbnailOf(painting));
  setText(byId("title"), (byId("title").title = painting.title));
  setText(byId("credit"), painting.credit);
  const tile = gallery.querySelector(":checked").parentElement;
  gallery.scrollTo({ left: tile.offsetLeft - tile.offsetWidth, top: tile.offsetTop - tile.offsetHeight });
  const image = Object.assign(new Image(), { src: address });
  image.onload = () => address === captioned && drawBackdrop(image);
}

/** Blurred once into a small canvas: a CSS filter would be worked out again behind every frame. */
function drawBackdrop(image) {
  const canvas = byId("backdrop");
  const pen = canvas.getContext("2d");
  const rim = 16;
  pen.filter = "blur(5px) saturate(1.3)";
  pen.drawImage(image, -rim, -rim, canvas.width + 2 * rim, canvas.height + 2 * rim);
}

async function remove({ name, title, painted_over, is_network }) {
  const more = painted_over ? ", with its photograph and every file that you saved in its folder" : `${is_network ? "" : " and its corrections"} from the gallery`;
  if (!(await confirmed(`Remove “${title}”${more}?`, "Remove"))) return;
  await request("DELETE", pathOf("paintings", name));
  settle("painting");
  byId("add-painting").focus();
}
