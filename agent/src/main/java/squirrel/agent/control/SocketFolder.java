package squirrel.agent.control;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.SocketException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Optional;
import squirrel.agent.config.Folders;
import squirrel.agent.config.PrivateFiles;

/** The folder of the control socket, whose permissions are what keeps other users out. */
final class SocketFolder {
  private SocketFolder() {}

  /** Makes the folder private, and returns the address to listen on. */
  static UnixDomainSocketAddress prepare(Folders folders) throws IOException {
    Files.createDirectories(folderOf(folders));
    UnixDomainSocketAddress address = address(folders);
    PrivateFiles.folder(folderOf(folders));
    return address;
  }

  /** The socket's address, unless somebody else made its folder, as one can under /tmp. */
  static UnixDomainSocketAddress address(Folders folders) throws IOException {
    Path folder = folderOf(folders);
    if (!folder.equals(folders.run())
        && !Files.getOwner(folder, LinkOption.NOFOLLOW_LINKS)
            .equals(Files.getOwner(folders.run()))) {
      throw new IOException(
          folder + " belongs to another user; remove it, or set SQUIRREL_HOME to a shorter path");
    }
    return UnixDomainSocketAddress.of(folders.socket());
  }

  /** A connection to the agent, or empty if none listens. */
  static Optional<SocketChannel> connect(Folders folders) throws IOException {
    try {
      return Files.exists(folders.socket())
          ? Optional.of(SocketChannel.open(address(folders)))
          : Optional.empty();
    } catch (SocketException leftByAKilledAgent) {
      return Optional.empty();
    }
  }

  private static Path folderOf(Folders folders) {
    return requireNonNull(folders.socket().getParent());
  }
}
