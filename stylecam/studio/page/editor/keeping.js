// Values that outlast the page, in the browser's `localStorage` or `sessionStorage`. Either may be forbidden or full.

/** Null removes it. */
export function keep(storage, key, value) {
  try {
    if (value === null) window[storage].removeItem(key);
    else window[storage].setItem(key, JSON.stringify(value));
  } catch {
    // the browser still asks before it leaves the page
  }
}

export function recall(storage, key) {
  try {
    return JSON.parse(window[storage].getItem(key));
  } catch {
    return null;
  }
}
