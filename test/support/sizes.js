/** How much a simulation does: little by default, and much with LONG_TESTS=1, which .ci/run sets. */
export const sized = (usual, long) => (process.env.LONG_TESTS === '1' ? long : usual);
