#!/bin/sh
# The container's `autodl` command. Both the entry point and `docker exec` use it, so both run as the same user.
set -eu

main() {
  set_umask
  export AUTODL_TYPED_IN="$PWD" HOME=/config
  # The health check does not read .env, so the port must not come from there under its earlier name.
  export HTTP_PORT="${HTTP_PORT:-}"
  cd /config
  set -- node /app/dist/cli.js "$@"
  # With `user:`, Docker has chosen the user already.
  [ "$(id -u)" = 0 ] || exec "$@"

  choose_user
  [ "$PUID:$PGID" != 0:0 ] || exec "$@"
  own_data || echo "Some of /config could not be given to $PUID:$PGID." >&2
  exec setpriv --reuid "$PUID" --regid "$PGID" --groups "$(groups_of_user)" --no-new-privs "$@"
}

refuse() {
  echo "$1" >&2
  exit 2
}

set_umask() {
  case "${UMASK:=022}" in
    [0-7][0-7] | 0[0-7][0-7] | 00[0-7][0-7]) umask "$UMASK" ;;
    *) refuse "UMASK must be an octal mask that leaves the owner all rights, such as 022, got '$UMASK'." ;;
  esac
}

# The library is never given to another user, so its owner is the default.
choose_user() {
  if [ -z "${PUID:-}" ]; then
    folder=$DOWNLOAD_DIR
    while [ ! -e "$folder" ]; do folder=$(dirname "$folder"); done
    PUID=$(stat -L -c %u "$folder")
    PGID=${PGID:-$(stat -L -c %g "$folder")}
  fi
  PGID=${PGID:-$PUID}
  case "$PUID$PGID" in
    *[!0-9]*) refuse "PUID and PGID must be numbers, got '$PUID' and '$PGID'." ;;
  esac
}

# Only what autodl itself keeps in /config. The library may be mounted there too, and is left out.
own_data() {
  set --
  [ ! -e "$DOWNLOAD_DIR" ] || set -- -samefile "$DOWNLOAD_DIR/." -prune -o
  find /config -xdev "$@" \
    ! -path /config ! -path /config/.env ! -path /config/data ! -path '/config/data/*' \
    ! -path /config/.cache ! -path '/config/.cache/*' -prune -o \
    \( ! -uid "$PUID" -o ! -gid "$PGID" \) -exec chown -h "$PUID:$PGID" {} +
}

# The groups of `group_add:` stay, and root's own goes.
groups_of_user() {
  groups=$PGID
  for group in $(id -G); do
    [ "$group" = 0 ] || groups="$groups,$group"
  done
  echo "$groups"
}

main "$@"
