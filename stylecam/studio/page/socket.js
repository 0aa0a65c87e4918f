// A WebSocket that comes back by itself.

const RETRY_MS = 1000;

/** Connects to `path`, now and whenever the connection is lost. Returns a function that sends, and says if it could. */
export function keepConnected(path, { onOpen, onMessage, onClose }) {
  const address = new URL(path, location.href);
  address.protocol = "ws:";
  let socket;
  const connect = () => {
    socket = new WebSocket(address);
    socket.binaryType = "arraybuffer";
    socket.onopen = onOpen;
    socket.onmessage = (event) => onMessage(event.data);
    socket.onclose = () => {
      onClose?.();
      setTimeout(connect, RETRY_MS);
    };
  };
  connect();
  return (message) => {
    const isOpen = socket.readyState === WebSocket.OPEN;
    if (isOpen) socket.send(message);
    return isOpen;
  };
}
