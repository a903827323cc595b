# Builds each installer on its own system, installs it, and runs the smoke test.
name: release
on:
  push:
    tags: ["v*"]
  workflow_dispatch:
permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        platform: [linux, windows, macos]
        edition: ["", "--with-training"]
        include:
          - {platform: linux, system: ubuntu-22.04}  # the oldest C library that we support
          - {platform: windows, system: windows-latest}
          - {platform: macos, system: macos-latest}
    runs-on: ${{ matrix.system }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"

      - if: matrix.platform == 'linux'
        run: |
          sudo apt-get update -qq
          sudo apt-get install -y -qq debootstrap debian-archive-keyring xvfb xdotool imagemagick binutils $(cat .ci/packages)
      - if: matrix.platform == 'windows'
        run: |
          choco install nsis -y --no-progress
          echo 'C:\Program Files (x86)\NSIS' >> "$GITHUB_PATH"

      - run: python installer/build.py ${{ matrix.platform }} --out dist ${{ matrix.edition }}

      - if: matrix.platform == 'linux'
        run: sudo installer/bare_root.sh dist/*.tar.gz "$RUNNER_TEMP/root"
      - if: matrix.platform == 'windows'
        shell: pwsh
        run: |
          $app = "$env:LOCALAPPDATA\Programs\neurotic-like"
          Start-Process (Get-Item dist\*-setup.exe).FullName /S -Wait
          python installer/smoke.py -- "$app\runtime\python.exe" -m neurotic_like
          if ($LASTEXITCODE) { exit 1 }
          Start-Process "$app\uninstall.exe" /S -Wait
          if (Test-Path "$app\runtime") { exit 1 }
      - if: matrix.platform == 'macos'
        run: |
          hdiutil attach dist/*.dmg -mountpoint "$RUNNER_TEMP/volume"
          python installer/smoke.py -- "$RUNNER_TEMP/volume/neurotic-like.app/Contents/MacOS/neurotic-like"

      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.platform }}${{ matrix.edition }}
          path: dist/neurotic-like-*

  draft:
    if: startsWith(github.ref, 'refs/tags/')
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with: {path: dist, merge-multiple: true}
      - run: (cd dist && sha256sum neurotic-like-* > SHA256SUMS) && gh release create "$GITHUB_REF_NAME" dist/* --draft
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
