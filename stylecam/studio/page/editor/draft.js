// One painting's corrections while they are edited, with what the engine finds under them.

import { pathOf, request } from "../api.js";
import { keep, recall } from "./keeping.js";
import { UNMARKED, decodeMap, encodeMap } from "./parts.js";

const MOST_STEPS = 60; // that can be undone

export class Draft {
  found = null; // { points, outlines, marks }, or null with nobody in the painting
  problem = "";
  looking = false;
  isRestored = false; // from what was left unsaved, and untouched since
  #history = [];
  #lookedAt;
  #key; // under which the browser keeps what is unsaved

  /** `onChange` is called whenever there is something new to show. */
  constructor(painting, saved, onChange) {
    this.painting = painting;
    this.size = saved.size;
    this.maskSize = saved.mask_size;
    this.needed = saved.needed;
    this.scenery = decodeMap(saved.scenery); // what is found if nobody is
    this.portrait = saved.portrait;
    this.pinned = saved.landmarks; // the points that the user has placed; the others follow them
    this.marks = saved.marks ? decodeMap(saved.marks) : this.#blank();
    this.onChange = onChange;
    this.#key = `unsaved ${saved.digest} ${painting.name}`;
    const unsaved = recall("localStorage", this.#key);
    if (unsaved) {
      this.remember(); // so that undoing gives what is saved
      Object.assign(this, { portrait: unsaved.portrait, pinned: unsaved.landmarks, marks: decodeMap(unsaved.marks) });
      this.isRestored = true;
    }
  }

  static async open(painting, onChange) {
    return new Draft(painting, await request("GET", pathOf("paintings", painting.name, "corrections")), onChange);
  }

  get isChanged() {
    return this.#history.length > 0;
  }

  get isBrushed() {
    return this.marks.some((mark) => mark !== UNMARKED);
  }

  /** The needed point that is still to be placed, where a face is being marked from nothing. */
  get awaited() {
    const begun = Object.keys(this.pinned).length > 0;
    return this.portrait && (begun || !(this.found || this.looking))
      ? this.needed.find((name) => !(name in this.pinned))
      : undefined;
  }

  /** Whether some of the needed points are placed, and not all. */
  get isUnfinished() {
    return Boolean(this.awaited) && Object.keys(this.pinned).length > 0;
  }

  get points() {
    return this.portrait ? { ...this.found?.points, ...this.pinned } : {};
  }

  /** Call before each change that is to be undone as one. */
  remember() {
    this.isRestored = false;
    this.#history.push({ portrait: this.portrait, pinned: { ...this.pinned }, marks: this.marks.slice() });
    if (this.#history.length > MOST_STEPS) this.#history.splice(1, 1);
  }

  undo() {
    this.isRestored = false;
    Object.assign(this, this.#history.pop());
  }

  /** A corrections file has all the needed points or none, so moving any point pins those too. */
  pin(name, place) {
    const inside = (point) => point.map((value, axis) => Math.min(this.size[axis] - 1, Math.max(0, value)));
    if (this.found) for (const each of this.needed) this.pinned[each] ??= inside(this.found.points[each]);
    this.pinned[name] = inside(place);
  }

  unpin(name) {
    if (!this.needed.includes(name)) delete this.pinned[name];
  }

  reset() {
    Object.assign(this, { portrait: true, pinned: {}, marks: this.#blank() });
  }

  /** Asks what the engine makes of the points, one request at a time, until the answer is to the latest. */
  async look() {
    if (this.looking) return;
    this.looking = true;
    while (this.#lookedAt !== JSON.stringify(this.pinned)) {
      this.#lookedAt = JSON.stringify(this.pinned);
      this.problem = "";
      this.onChange();
      try {
        const unfinished = Object.keys(this.pinned).length && this.needed.some((name) => !(name in this.pinned));
        const found = unfinished ? null : await request("POST", this.#path("findings"), this.pinned);
        this.found = found && { ...found, marks: decodeMap(found.marks) };
      } catch (error) {
        this.problem = error.message;
      }
    }
    this.looking = false;
    this.onChange();
  }

  /** Has the browser hold what is unsaved, for the next draft of this painting. */
  keep() {
    keep("localStorage", this.#key, this.isChanged ? this.#corrections() : null);
  }

  discard() {
    this.#history = [];
    this.keep();
  }

  async save() {
    await request("PUT", this.#path("corrections"), this.#corrections());
    this.discard();
  }

  #corrections() {
    return { portrait: this.portrait, landmarks: this.pinned, marks: encodeMap(this.marks) };
  }

  #path(what) {
    return pathOf("paintings", this.painting.name, what);
  }

  #blank() {
    return new Uint8Array(this.maskSize[0] * this.maskSize[1]).fill(UNMARKED);
  }
}
