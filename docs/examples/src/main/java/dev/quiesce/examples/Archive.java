package dev.quiesce.examples;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.Reloadable;
import dev.quiesce.Retained;
import java.io.File;
import java.io.FileNotFoundException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** Serves the entries of a zip file, which any thread may replace at any time. */
final class Archive implements AutoCloseable {
    // snippet: archive
    private final Reloadable<ZipFile> current;

    Archive(ReclamationDomain domain, File file) throws IOException {
        current = Reloadable.of(domain, new ZipFile(file));
    }

    byte[] read(String name) throws IOException {
        return current.read(zip -> bytesOf(zip, name)); // Return a copy: zip may close once this returns.
    }

    CompletableFuture<Void> reload(File file) throws IOException {
        return current.set(new ZipFile(file)); // Completes when the old file has been closed.
    }
    // end snippet

    // snippet: archive-async
    CompletableFuture<byte[]> readAsync(String name, Executor executor) {
        return current.readAsync(zip -> CompletableFuture.supplyAsync(() -> bytesUnchecked(zip, name), executor));
    }
    // end snippet

    // snippet: archive-child
    InputStream open(String name) throws IOException {
        Retained<ZipFile> parent = current.retain();
        try {
            return new FilterInputStream(streamOf(parent.get(), name)) {
                @Override
                public void close() throws IOException {
                    try (parent) { // Let go last, and even if the child's close throws.
                        super.close();
                    }
                }
            };
        } catch (Throwable failure) {
            parent.close();
            throw failure;
        }
    }
    // end snippet

    /** Returns false if a reader outlasts the time-out. Its file then closes when it leaves. */
    boolean close(Duration timeout) throws InterruptedException {
        return current.close(timeout);
    }

    @Override
    public void close() {
        current.close();
    }

    static byte[] bytesOf(ZipFile zip, String name) throws IOException {
        try (InputStream stream = streamOf(zip, name)) {
            return stream.readAllBytes();
        }
    }

    private static byte[] bytesUnchecked(ZipFile zip, String name) {
        try {
            return bytesOf(zip, name);
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    private static InputStream streamOf(ZipFile zip, String name) throws IOException {
        ZipEntry entry = zip.getEntry(name);
        if (entry == null) {
            throw new FileNotFoundException(zip.getName() + " has no entry " + name);
        }
        return zip.getInputStream(entry);
    }
}
