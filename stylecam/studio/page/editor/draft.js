// One painting's corrections while they are edited, with what the engine finds under them.

import { pathOf, request } from "../api.js";
import { UNMARKED, decodeMap, encodeMap } from "./parts.js";

const MOST_STEPS = 60; // that can be undone

export class Draft {
  found = null; // { points, outlines, marks }, or null with nobody in the painting
  problem = "";
  looking = false;
  #history = [];
  #lookedAt;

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
  }

  static async open(painting, onChange) {
    return new Draft(painting, await request("GET", pathOf("paintings", painting.name, "corrections")), onChange);
  }

  get isChanged() {
    return this.#history.length > 0;
  }

  /** The needed point that is still to be placed, where a face is being marked from nothing. */
  get awaited() {
    const begun = Object.keys(this.pinned).length > 0;
    return this.portrait && (begun || !(this.found || this.looking))
      ? this.needed.find((name) => !(name in this.pinned))
      : undefined;
  }

  get points() {
    return this.portrait ? { ...this.found?.points, ...this.pinned } : {};
  }

  /** Call before each change that is to be undone as one. */
  remember() {
    this.#history.push({ portrait: this.portrait, pinned: { ...this.pinned }, marks: this.marks.slice() });
    if (this.#history.length > MOST_STEPS) this.#history.splice(1, 1);
  }

  undo() {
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

  save() {
    const { portrait, pinned: landmarks, marks } = this;
    return request("PUT", this.#path("corrections"), { portrait, landmarks, marks: encodeMap(marks) });
  }

  #path(what) {
    return pathOf("paintings", this.painting.name, what);
  }

  #blank() {
    return new Uint8Array(this.maskSize[0] * this.maskSize[1]).fill(UNMARKED);
  }
}
