#!/usr/bin/env bash
# Makes a Debian base image where none can be pulled: sudo deploy/make-base-image.sh NAME
# The image takes this machine's Debian mirror and certificate authorities, so keep it local.
set -euo pipefail
image=${1:?give the image a name}
suite=bookworm

# shellcheck disable=SC2016
mirror=${DEBIAN_MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' \
    "Origin: Debian" "Codename: $suite" | sed -n 1p)}

root=$(mktemp -d)
trap 'rm -rf --one-file-system "$root"' EXIT
chmod 755 "$root"
debootstrap --variant=minbase "$suite" "$root" ${mirror:+"$mirror"} >/dev/null
rm -f "$root"/var/cache/apt/archives/*.deb
printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d"
chmod +x "$root/usr/sbin/policy-rc.d"
echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/unsafe-io"

authorities=/usr/local/share/host-authorities.crt
cp "${PIP_CERT:-/etc/ssl/certs/ca-certificates.crt}" "$root$authorities"
echo "Acquire::https::CAInfo \"$authorities\";" >"$root/etc/apt/apt.conf.d/50host-authorities"
tar -C "$root" -c . | docker import --change "ENV PIP_CERT=$authorities" - "$image"
