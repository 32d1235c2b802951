@echo off
rem Runs Squirrel on Windows, with the Java of JAVA_HOME or of the PATH, 17 or later.
rem Nothing may be echoed to standard output: browsers read frames there.
setlocal DisableDelayedExpansion
set "SQUIRREL_LAUNCHER=%~f0"

set "SQUIRREL_JAVA=java.exe"
if exist "%JAVA_HOME%\bin\java.exe" (
  set "SQUIRREL_JAVA=%JAVA_HOME%\bin\java.exe"
) else (
  where /q java.exe || (
    echo squirrel: cannot find Java; install version 17 or later, or set JAVA_HOME 1>&2
    exit /b 1
  )
)

set "SQUIRREL_FLAGS=-XX:+UseSerialGC -Xmx512m"
if "%~1"=="run" set "SQUIRREL_FLAGS=-XX:+UseSerialGC -Xss256k -Xms16m -Xmx128m -XX:MaxDirectMemorySize=4g -XX:+ExitOnOutOfMemoryError"
if "%~1"=="simulate" set "SQUIRREL_FLAGS=-XX:+UseParallelGC -Xmn500m -Xmx3500m"
if "%~1"=="estimate" set "SQUIRREL_FLAGS=-XX:+UseParallelGC -Xmn500m -Xmx3500m"

"%SQUIRREL_JAVA%" -Xlog:disable -XX:+DisplayVMOutputToStderr %SQUIRREL_FLAGS% %SQUIRREL_JAVA_OPTS% -jar "%~dp0lib\squirrel-agent.jar" %*
exit /b %ERRORLEVEL%
