# `make image` builds the static binary first, so nothing is pulled.
FROM scratch
# A new volume takes the owner of the folder that it is mounted on.
COPY --chown=65532:65532 bin/image/empty /data
COPY --chown=65532:65532 bin/image/empty /secrets
COPY --chown=65532:65532 deploy/three-nodes/node.conf /etc/knapsack/
COPY --chown=65532:65532 bin/image/knapsack /bin/
USER 65532:65532
ENTRYPOINT ["/bin/knapsack"]
