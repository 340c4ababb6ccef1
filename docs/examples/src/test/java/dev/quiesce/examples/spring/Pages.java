package dev.quiesce.examples.spring;

import dev.quiesce.Reloadable;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.CompletableFuture;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

// snippet: spring-controller
@RestController
class Pages {
    private final Reloadable<ZipFile> site;

    Pages(Reloadable<ZipFile> site) {
        this.site = site;
    }

    @GetMapping("/pages/{name}")
    byte[] page(@PathVariable("name") String name) throws IOException {
        return site.read(zip -> {
            ZipEntry entry = zip.getEntry(name);
            if (entry == null) {
                throw new ResponseStatusException(HttpStatus.NOT_FOUND);
            }
            try (InputStream stream = zip.getInputStream(entry)) {
                return stream.readAllBytes(); // A copy, since Spring writes the response after the read has ended.
            }
        });
    }

    CompletableFuture<Void> reload(File file) throws IOException {
        return site.set(new ZipFile(file)); // Completes when the old file has been closed.
    }
}
// end snippet
