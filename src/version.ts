declare const PACKAGE_VERSION: string | undefined;
declare const SOURCE_DIGEST: string | undefined;

// The build fills in both.
export const VERSION = typeof PACKAGE_VERSION === 'string' ? PACKAGE_VERSION : 'unbuilt';

/** Changes with any change to the code of `cert` or its bundled plugins. It must never reach a book's key. */
export const BUILD_ID = typeof SOURCE_DIGEST === 'string' ? SOURCE_DIGEST : 'unbuilt';

/** The directory of the built package. The bundler puts all of the core's modules directly in it. */
export const DISTRIBUTION = import.meta.dirname;
