ARG ROOT
FROM $ROOT
COPY files/ /
# The units and settings that go would change the host's kernel.
RUN sed -i -e 's#/usr/local/bin/containerd#/usr/bin/containerd#' -e '/modprobe/d' /etc/systemd/system/containerd.service \
 && rm -rf /etc/sysctl.d/99-* /usr/lib/sysctl.d/* /etc/systemd/system/*.wants/* \
      /lib/systemd/system/multi-user.target.wants/* /lib/systemd/system/timers.target.wants/* \
      /lib/systemd/system/sysinit.target.wants/systemd-tmpfiles-setup.service \
 && echo ReadKMsg=no >>/etc/systemd/journald.conf \
 && ln -sf /lib/systemd/systemd /sbin/init \
 && mkdir -p /etc/kubernetes/manifests \
 && systemctl enable kubelet containerd node-prepare \
 && systemctl mask systemd-binfmt.service proc-sys-fs-binfmt_misc.automount proc-sys-fs-binfmt_misc.mount \
      systemd-modules-load.service modprobe@.service sys-kernel-debug.mount sys-kernel-tracing.mount \
      sys-kernel-config.mount systemd-pstore.service systemd-random-seed.service
ENV container=docker
STOPSIGNAL SIGRTMIN+3
ENTRYPOINT ["/usr/local/bin/pre-entrypoint", "/sbin/init"]
