/** Dot files and `..`, and files that hold settings or passwords. None is ever published, whatever a record says. */
export const PRIVATE_FILE = /(^|[/\\])(\.|(butler\.yaml|db-auth\.\w+|gen3\.sqlite3[^/]*)$)|\0/i;
