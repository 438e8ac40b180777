import { Agent, setGlobalDispatcher } from 'undici';

// workerd closes a connection after 15 idle seconds. When it was starved for that long, it does so even with a request
// waiting there. With `pipelining: 0`, `fetch` opens a connection for each request, so none is ever idle.
setGlobalDispatcher(new Agent({ pipelining: 0 }));
