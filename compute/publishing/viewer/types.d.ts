// The types of the data that compute/publishing/site.py and tiles.py write.
declare const L: any;

type SiteView = {
  name: string;
  caption: string;
  notice: string;
  left: number;
  top: number;
  side: number;
  extent: [number, number];
  bounds: Bounds;
  margins: Bounds;
  whole: number;
  depth: number;
  cell: number;
  boxLevels: number[];
};
type Site = { views: SiteView[]; images: number; perFile: number; hasColumns: boolean; credit: string };
type ImageBox = [left: number, top: number, right: number, bottom: number, image: number];
type ImageRecord = { values: [label: string, text: string][]; original?: string };
