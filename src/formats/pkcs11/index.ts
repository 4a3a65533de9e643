export { parseConf, readConf, type Pkcs11ConfEntry as ConfEntry } from "./conf.js";
export { keyType, mechanism, mechanismName, strerror } from "./mechanisms.js";
export { cast, namespace } from "./namespace.js";
export { parseUri, type Pkcs11Uri as Uri } from "./uri.js";
