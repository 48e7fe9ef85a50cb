# Makes the cluster on first start, then runs PostgreSQL.
set -eu
if [ ! -d "$PGDATA" ]; then
    # Built aside and then renamed, so that a kill leaves no half-made cluster.
    new=$PGDATA.new
    rm -rf "$new"
    printf '%s\n' "$DATABASE_PASSWORD" | initdb -D "$new" --encoding=UTF8 --pwfile=/dev/stdin \
        --auth-local=peer --auth-host=scram-sha-256
    echo "host moongt moongt samenet scram-sha-256" >>"$new/pg_hba.conf"
    echo "CREATE DATABASE moongt" | postgres --single -D "$new" postgres
    mv "$new" "$PGDATA"
fi
exec postgres -c listen_addresses='*' -c unix_socket_directories=/tmp
