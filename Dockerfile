# The starfit executable, as a user without privileges. docker-compose.yml runs a cluster of it.
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY global.json Directory.Build.props Directory.Packages.props .editorconfig README.md ./
COPY src src
RUN dotnet publish src/Cli --configuration Release --output /app

FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /app /app
# A new volume takes the owner of the folder that it covers.
RUN install -d -o "$APP_UID" -m 700 /tls
ENV PATH=/app:$PATH
USER $APP_UID
ENTRYPOINT ["starfit"]
