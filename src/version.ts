export const VERSION = "0.2.0";

/** The Tanuki release whose API the bridge has. Applications parse it, from `wrapper.version`. */
export const TANUKI_VERSION = "3.5.51";
