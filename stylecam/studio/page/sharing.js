// The dialog that sends the picture to calls and to OBS.

import { request } from "./api.js";
import { byId, setText } from "./dom.js";
import { confirmed, setProse } from "./messages.js";
import { onState, state } from "./state.js";

const LASTING = "stays the same from run to run.";
const PASSING = "works for this run alone, since `--port 0` takes another port each time.";
const [virtual, address] = ["virtual-camera", "picture-address"].map(byId);

export function setUpSharing() {
  byId("share").onclick = () => {
    setText(byId("copy-address"), "Copy");
    byId("sharing").showModal();
  };
  virtual.onchange = () =>
    attempt(() => request(virtual.checked ? "PUT" : "DELETE", "virtual-camera"), showVirtualCamera);
  address.onfocus = () => address.select();
  byId("copy-address").onclick = () => attempt(copyAddress);
  byId("renew-address").onclick = () => attempt(renewAddress);
  onState(["virtual_camera"], showVirtualCamera);
  onState(["port_lasts"], ({ port_lasts }) => setProse(byId("address-life"), port_lasts ? LASTING : PASSING));
  onState(["picture_key"], ({ picture_key }) => {
    address.value = `${location.origin}/picture/${picture_key}`;
    setText(byId("copy-address"), "Copy");
  });
}

/** Trouble is shown in the dialog, which would cover a toast. */
async function attempt(act, undo) {
  setProse(byId("sharing-problem"), "");
  try {
    await act();
  } catch (error) {
    setProse(byId("sharing-problem"), error.message);
    undo?.();
  }
}

async function copyAddress() {
  address.select();
  await navigator.clipboard.writeText(address.value);
  setText(byId("copy-address"), "Copied");
}

async function renewAddress() {
  if (await confirmed("The present address will stop working, in OBS too.", "Replace it")) {
    await request("DELETE", "picture-key");
  }
}

function showVirtualCamera() {
  const device = state.virtual_camera;
  virtual.checked = device !== null;
  byId("share").classList.toggle("on-air", device !== null);
  setText(byId("share-label"), device ? "Virtual camera on" : "Use in a call");
  setText(byId("virtual-hint"), device ? `In your call, choose the camera ${device}.` : "Calls will list it beside your real camera.");
}
