#pragma once

/* Sets up the LED, and leaves it off. */
void http_init(void);

/* Acts on the start of a request, and writes the response, which may overlap it. Returns the response's length. */
int http_answer(const char *request, int length, char *response, int room);
