# shellcheck shell=bash
# One C# compiler process for a whole build. Starting one for each project costs more than the compiling does, and the
# SDK's own server would outlive the script.
#
#   compiler_start     starts it, unless the calling script has one already
#   compiler_stop      stops it; does nothing where none was started
#   tuned COMMAND...   runs a tool of the SDK with settings for a short life on few cores

compiler_process=

tuned_settings=(DOTNET_TieredPGO=0 DOTNET_gcServer=0 DOTNET_gcConcurrent=0 DOTNET_GCgen0size=4000000 MSBUILDDISABLENODEREUSE=1)

tuned() {
  env "${tuned_settings[@]}" "$@"
}

compiler_start() {
  [[ -z ${SharedCompilationId:-} ]] || return 0
  local roslyn
  roslyn=$(dotnet msbuild src/Engine -getProperty:RoslynTargetsPath)
  export SharedCompilationId=starfit-$$
  env "${tuned_settings[@]}" dotnet "$roslyn/bincore/VBCSCompiler.dll" "-pipename:$SharedCompilationId" >/dev/null 2>&1 &
  compiler_process=$!
}

compiler_stop() {
  if [[ -n $compiler_process ]]; then
    kill "$compiler_process" 2>/dev/null || true
    wait "$compiler_process" || true
    compiler_process=
  fi
}
