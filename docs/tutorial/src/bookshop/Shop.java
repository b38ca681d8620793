package bookshop;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** The books of {@code books.csv}, and the two questions that can be asked about them. */
final class Shop {
    private record Book(String isbn, String title, String genre, int cents, int stock) {
        static Book parse(String line) {
            String[] cells = line.split(",");
            return new Book(cells[0], cells[1], cells[2], Integer.parseInt(cells[3]), Integer.parseInt(cells[4]));
        }
    }

    private final List<Book> books;

    Shop() throws IOException {
        try (InputStream file = Shop.class.getResourceAsStream("/books.csv")) {
            books = new String(file.readAllBytes(), StandardCharsets.UTF_8).lines().skip(1).map(Book::parse).toList();
        }
    }

    String list(Map<String, String> query) {
        boolean inStock = Boolean.parseBoolean(query.get("inStock"));
        boolean byPrice = "price".equals(query.get("sort"));
        return books.stream()
            .filter(book -> book.genre().equals(query.get("genre")) && book.stock() > 0 == inStock)
            .sorted(byPrice ? Comparator.comparing(Book::cents) : Comparator.comparing(Book::title))
            .map(Book::title)
            .collect(Collectors.joining("\n"));
    }

    String price(String isbn, Map<String, String> query) {
        Book book = books.stream().filter(candidate -> candidate.isbn().equals(isbn)).findFirst().orElseThrow();
        if (!query.containsKey("months")) {
            return String.valueOf(book.cents());
        }
        int months = Integer.parseInt(query.get("months"));
        if (months < 0 || months > 12) {
            throw new IllegalArgumentException("months");
        }
        // This is the bug that the tutorial finds: the spec allows 0.
        return String.valueOf(book.cents() / months);
    }
}
