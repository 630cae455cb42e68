// Bounds that keep a mistaken or hostile file from using up time or memory.

export const MAX_FILE_BYTES = 8 << 20;
/** For a file and all that it includes, counting a file each time it is included. */
export const MAX_TOTAL_BYTES = 16 << 20;
export const MAX_INCLUDES = 1000;
export const MAX_INCLUDE_DEPTH = 10;
/** Linux allows no longer argument or variable. */
export const MAX_VALUE_LENGTH = 128 << 10;
/** What all expansions of variables may add up to. */
export const MAX_TOTAL_EXPANSION = 16 << 20;
export const MAX_VARIABLE_DEPTH = 64;
