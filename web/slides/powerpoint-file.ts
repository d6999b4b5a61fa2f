import library from "pptxgenjs";

/** Its types describe a CommonJS module, but the browser gets the ES module, whose default it is. */
export const PowerPointFile = library as unknown as typeof library.default;

export type FileSlide = ReturnType<InstanceType<typeof PowerPointFile>["addSlide"]>;
