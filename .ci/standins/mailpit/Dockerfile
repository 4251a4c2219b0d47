# conda-forge's mailpit, started as the axllent/mailpit image is.
FROM scratch
COPY root/ /
EXPOSE 1025 1110 8025
ENTRYPOINT ["/mailpit"]
