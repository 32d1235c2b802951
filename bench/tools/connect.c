/* Preloaded into wrk: each connection first sends $TUNNEL_REQUEST, and waits for the proxy's 200. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

static int open_tunnel(int socket, const char *request) {
  char head[1024] = "";
  size_t length = 0;
  if (write(socket, request, strlen(request)) < 0) return -1;
  while (!strstr(head, "\r\n\r\n")) {
    ssize_t count = read(socket, head + length, sizeof head - 1 - length);
    if (count <= 0) break;
    length += count;
  }
  errno = ECONNREFUSED;
  return strncmp(head, "HTTP/1.1 200", 12) == 0 ? 0 : -1;
}

int connect(int socket, const struct sockaddr *address, socklen_t size) {
  if (address->sa_family != AF_INET) return syscall(SYS_connect, socket, address, size);
  int flags = fcntl(socket, F_GETFL);
  fcntl(socket, F_SETFL, flags & ~O_NONBLOCK);
  int result = syscall(SYS_connect, socket, address, size);
  if (result == 0) result = open_tunnel(socket, getenv("TUNNEL_REQUEST"));
  fcntl(socket, F_SETFL, flags);
  return result;
}
