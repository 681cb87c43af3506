@echo off
rem Double-click this file to open calibrate in your browser. The first time, it sets itself up.
setlocal
title calibrate
pushd "%~dp0"
if not exist pyproject.toml goto not_unpacked

rem A crash gives a negative errorlevel, which "if errorlevel 1" would take for success.
set "ENOUGH=import sys; sys.exit(sys.version_info < (3, 11))"
.venv\Scripts\python.exe -c "%ENOUGH%" >nul 2>&1
if not "%errorlevel%"=="0" goto make_venv
rem The copy of pyproject.toml is made last, so a setup that broke off or is outdated runs again.
fc /b pyproject.toml .venv\installed.toml >nul 2>&1
if "%errorlevel%"=="0" goto open_page
.venv\Scripts\python.exe -m pip --version >nul 2>&1
if "%errorlevel%"=="0" goto install

:make_venv
rem With "call", since python may be a batch file, which would never return.
set "PYTHON=py -3"
call %PYTHON% -c "%ENOUGH%" >nul 2>&1
if not "%errorlevel%"=="0" set "PYTHON=python"
call %PYTHON% -c "%ENOUGH%" >nul 2>&1
if not "%errorlevel%"=="0" goto no_python
echo Preparing Python for calibrate.
rem With --clear, since packages that another version of Python left there would not load.
call %PYTHON% -m venv --clear .venv
if not "%errorlevel%"=="0" goto failed

:install
echo Setting up calibrate. This needs the internet, once, and takes a few minutes.
.venv\Scripts\python.exe -m pip install --disable-pip-version-check -e .
if not "%errorlevel%"=="0" goto failed
copy /y pyproject.toml .venv\installed.toml >nul

:open_page
echo Opening calibrate in your browser.
.venv\Scripts\python.exe -m calibrate app %*
if not "%errorlevel%"=="0" goto stop
exit /b 0

:not_unpacked
echo This file must stay in calibrate's folder. If that is a .zip file, right-click it,
echo choose Extract All, and double-click this file in the new folder.
goto stop

:no_python
echo calibrate needs Python 3.11 or newer, and this computer does not have it.
echo Install it from https://www.python.org/downloads/ or ask your IT department.
echo Then double-click this file again.
goto stop

:failed
echo.
echo The setup failed, and the lines above say why. Check that you are online and may
echo write to this folder. Then double-click this file again.

:stop
pause
exit /b 1
