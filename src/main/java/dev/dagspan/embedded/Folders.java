package dev.dagspan.embedded;

import java.io.File;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Objects;

/** Removes folders that may still be written to, and says why one cannot be used. */
public final class Folders {
  private static final int DELETE_ROUNDS = 10;
  private static final long NEARLY_NO_BYTES = 4 << 20;

  private Folders() {}

  /** Removes a folder with all that it holds, as far as that is possible. Follows no link. */
  public static void delete(Path folder) {
    for (int round = 0; round < DELETE_ROUNDS && Files.exists(folder); round++) {
      try {
        Files.walkFileTree(folder, new Deletion());
      } catch (IOException e) {
        // A file came or went meanwhile; the next round sees the folder as it is now.
      }
    }
  }

  /** Whether the disk that holds the folder has next to no room left. */
  public static boolean diskIsFull(Path folder) {
    File file = folder.toFile();
    return file.getTotalSpace() > 0 && file.getUsableSpace() < NEARLY_NO_BYTES;
  }

  /** The cause in plain words: the messages of some of these exceptions hold only the path. */
  public static String explain(IOException e) {
    if (e instanceof AccessDeniedException) {
      return "permission denied";
    } else if (e instanceof FileAlreadyExistsException) {
      return "it is not a folder";
    } else if (e instanceof NoSuchFileException) {
      return "no such folder";
    } else if (e instanceof FileSystemException failure && failure.getReason() != null) {
      return failure.getReason();
    }
    return Objects.toString(e.getMessage(), e.toString());
  }

  private static final class Deletion extends SimpleFileVisitor<Path> {
    @Override
    public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) throws IOException {
      Files.deleteIfExists(file);
      return FileVisitResult.CONTINUE;
    }

    @Override
    public FileVisitResult postVisitDirectory(Path folder, IOException e) throws IOException {
      Files.deleteIfExists(folder);
      return FileVisitResult.CONTINUE;
    }
  }
}
