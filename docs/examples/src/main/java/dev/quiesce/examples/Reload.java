package dev.quiesce.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.quiesce.ReclamationDomain;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/**
 * Reopens an {@link Archive} while other threads read it. It uses hazptr, so that a read which is stuck in I/O would keep
 * only its own file open. An argument may name any other strategy but qsbr.
 */
public final class Reload {
    static final String PAGE = "index.html";

    private Reload() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        Path path = Files.createTempFile("quiesce", ".zip");
        try {
            reloadUnderLoad(args.length == 0 ? "hazptr" : args[0], writeZip(path, "contents"));
        } finally {
            Files.delete(path);
        }
    }

    private static void reloadUnderLoad(String strategy, File file) throws IOException, InterruptedException {
        List<CompletableFuture<Void>> closes = new ArrayList<>();
        try (ReclamationDomain domain = ReclamationDomain.create(strategy);
                Archive archive = new Archive(domain, file);
                Load load = Load.repeating(() -> readPage(archive))) {
            for (int i = 0; i < 200; i++) {
                closes.add(archive.reload(file));
                Thread.sleep(1);
            }
        }
        long closed = closes.stream().filter(CompletableFuture::isDone).count();
        System.out.printf("%d reloads, %d replaced files closed%n", closes.size(), closed);
    }

    private static void readPage(Archive archive) {
        try {
            archive.read(PAGE);
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    static File writeZip(Path path, String page) throws IOException {
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(path))) {
            zip.putNextEntry(new ZipEntry(PAGE));
            zip.write(page.getBytes(UTF_8));
        }
        return path.toFile();
    }
}
