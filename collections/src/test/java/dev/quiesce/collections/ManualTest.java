package dev.quiesce.collections;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The example in docs/collections.md. */
class ManualTest {
    private final List<RandomAccessFile> opened = new ArrayList<>();

    @Test
    void anEvictedFileStaysOpenForItsReader(@TempDir Path folder) throws IOException {
        Path path = Files.writeString(folder.resolve("segment"), "12345");
        long size;

        // snippet: resource-map
        try (ReclamationDomain domain = ReclamationDomain.create("hazptr");
                ResourceMap<Path, RandomAccessFile> files = new ResourceMap<>(domain, RandomAccessFile::close)) {
            try (Guard guard = domain.enter()) {
                RandomAccessFile file = files.getOrLoad(guard, path, this::open);
                files.remove(path); // Any thread may evict it at any time.
                size = file.length(); // It stays open until the guard closes.
            }
        }
        // end snippet

        assertEquals(5, size);
        assertFalse(opened.get(0).getFD().valid());
    }

    private RandomAccessFile open(Path path) throws IOException {
        RandomAccessFile file = new RandomAccessFile(path.toFile(), "r");
        opened.add(file);
        return file;
    }
}
