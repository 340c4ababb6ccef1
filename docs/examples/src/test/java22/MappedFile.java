import static java.nio.channels.FileChannel.MapMode.READ_ONLY;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.channels.FileChannel;
import java.nio.file.Path;

/** A file in memory, which any thread may read. Closing the arena unmaps it. */
// snippet: mapped-file
record MappedFile(Arena arena, MemorySegment bytes) {
    static MappedFile open(Path file) throws IOException {
        Arena arena = Arena.ofShared();
        try (FileChannel channel = FileChannel.open(file)) { // The mapping outlives the channel.
            return new MappedFile(arena, channel.map(READ_ONLY, 0, channel.size(), arena));
        } catch (Throwable failure) {
            arena.close();
            throw failure;
        }
    }
}
// end snippet
