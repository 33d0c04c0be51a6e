// Only the client is imported: undici's index would also load fetch, WebSocket and the caches.
declare module 'undici/lib/dispatcher/client.js' {
  import { Client } from 'undici';
  export default Client;
}
