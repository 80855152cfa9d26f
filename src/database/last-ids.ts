/** The last id that a table has given out, as a row of `sqlite_sequence`. */
export type LastId = { name: string; seq: number };

/** Makes a table go on from this id, if that is higher than its own. `run` executes a statement. */
export function raiseLastId(lastId: LastId, run: (sql: string, lastId: LastId) => void): void {
  run('INSERT INTO sqlite_sequence SELECT @name, 0 WHERE @name NOT IN (SELECT name FROM sqlite_sequence)', lastId);
  run('UPDATE sqlite_sequence SET seq = max(seq, CAST(@seq AS INTEGER)) WHERE name = @name', lastId);
}
