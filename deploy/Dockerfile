# From the root of the repository: docker build -f deploy/Dockerfile -t empathy:0.2.0 .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY . .
RUN --mount=type=cache,target=/root/.nuget/packages \
    dotnet publish src/Empathy.Cli -c Release -o /app && mkdir /data

# The chiseled image has no shell or package manager. "extra" adds the time zones that --zone needs.
FROM mcr.microsoft.com/dotnet/aspnet:10.0-noble-chiseled-extra
COPY --from=build /app /app
COPY --from=build --chown=1654:1654 /data /data
USER 1654:1654

# The server listens on all interfaces, so it refuses to start without keys.
ENV ASPNETCORE_HTTP_PORTS=8080 EMPATHY__DATA=/data
EXPOSE 8080
ENTRYPOINT ["/app/empathy"]
CMD ["serve"]
