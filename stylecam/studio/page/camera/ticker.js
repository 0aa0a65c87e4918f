// A worker's timer, which keeps its pace while the tab is hidden.

onmessage = ({ data: milliseconds }) => setInterval(() => postMessage(null), milliseconds);
