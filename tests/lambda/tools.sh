# Sourced by the scripts beside it: installs the pinned Python tools, and keeps every tool off AWS and off telemetry.

here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
root=$(cd "$here/../.." && pwd)
venv=${XDG_CACHE_HOME:-$HOME/.cache}/nearby/lambda-venv

need() {
  local lacking
  lacking=$("$root/scripts/lacking" "$@") || { echo "tests/lambda needs ${lacking//$'\n'/, }" >&2 && exit 1; }
}

# No later one: orjson, and the pydantic that SAM pins, have no builds for 3.15.
python=python$(<"$root/.python-version")
need cargo "$python"
wanted=$("$python" --version && cat "$here/requirements.txt")
if ! cmp -s - "$venv/installed.txt" <<<"$wanted"; then
  echo "Installing SAM, cargo-lambda and the test tools into $venv" >&2
  "$python" -m venv --clear "$venv"
  "$venv/bin/pip" install --quiet --disable-pip-version-check --no-compile --no-deps -r "$here/requirements.txt" >&2
  echo "$wanted" >"$venv/installed.txt"
fi

unset AWS_PROFILE AWS_DEFAULT_PROFILE AWS_SESSION_TOKEN
export PATH=$venv/bin:$PATH PYTHONPATH=$here
export AWS_ACCESS_KEY_ID=local AWS_SECRET_ACCESS_KEY=local AWS_REGION=us-east-1 AWS_DEFAULT_REGION=us-east-1
export AWS_EC2_METADATA_DISABLED=true
export SAM_CLI_TELEMETRY=0 CDK_DISABLE_CLI_TELEMETRY=true CDK_DISABLE_VERSION_CHECK=1 NPM_CONFIG_UPDATE_NOTIFIER=false

# SAM looks for a newer version of itself unless it has done so this week.
export __SAM_CLI_APP_DIR=$venv/sam-settings
mkdir -p "$__SAM_CLI_APP_DIR"
echo "{\"telemetryEnabled\": false, \"lastVersionCheck\": $(date +%s).0}" >"$__SAM_CLI_APP_DIR/metadata.json"
